def event(*lines, uid="one", title="Review", start=":20260316T090000Z", end=":20260316T100000Z"):
    times = [f"DTSTART{start}", *([f"DTEND{end}"] if end else [])]
    return [
        "BEGIN:VEVENT",
        *([f"UID:{uid}"] if uid else []),
        f"SUMMARY:{title}",
        *times,
        *lines,
        "END:VEVENT",
    ]


def calendar(*parts):
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        *(line for part in parts for line in part),
        "END:VCALENDAR",
        "",
    ]
    return "\r\n".join(lines).encode()


def zoned(zone, day="20260316", start="0900", end="1000"):
    return {"start": f";TZID={zone}:{day}T{start}00", "end": f";TZID={zone}:{day}T{end}00"}


def own_zone(offset):
    rule = ["DTSTART:16010101T000000", f"TZOFFSETFROM:{offset}", f"TZOFFSETTO:{offset}"]
    return [
        "BEGIN:VTIMEZONE",
        "TZID:Customized Time Zone",
        "BEGIN:STANDARD",
        *rule,
        "END:STANDARD",
        "END:VTIMEZONE",
    ]
