"""A browser tab without scripts: it sends a page's form as it stands."""

from html import unescape

from lxml import html

from invup.web.stale_edits import RECORD


def values_in(element):
    values = {}
    for control in element.xpath(
        ".//*[self::input or self::select or self::textarea][@name][not(@disabled)]"
    ):
        held = values.setdefault(control.name, [])
        if control.tag == "textarea":
            held.append(control.value.removeprefix("\n").replace("\n", "\r\n"))
        elif control.tag == "select":
            chosen = control.xpath(".//option[@selected]")
            chosen = chosen or ([] if control.multiple else control.xpath(".//option")[:1])
            held += [option.get("value") for option in chosen]
        elif control.checkable:
            held += [control.get("value", "on")] if control.checked else []
        elif control.type not in ("file", "submit"):
            held.append(control.get("value", ""))
    return values


class Tab:
    def __init__(self, browser, url, having=RECORD):
        """Opens the form that has an input of the name `having`."""
        self.browser, self.url, self.having = browser, url, having
        self.show(browser.get(url))

    def show(self, response):
        self.response, self.text = response, unescape(response.text)
        [form] = html.fromstring(response.text).xpath("//form[.//*[@name=$name]]", name=self.having)
        self.values = values_in(form)

    def save(self, **typed):
        """Whether it was saved. If it was not, the tab shows the form that came back."""
        response = self.browser.post(self.url, self.values | typed)
        if response.status_code == 422:
            self.show(response)
        else:
            assert response.status_code == 302, response.text
        return response.status_code == 302
