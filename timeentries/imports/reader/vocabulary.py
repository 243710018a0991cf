"""What headings mean, in the languages that trackers and people write them in."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from invup.text.strings import shorten, sort_key


class Meaning(StrEnum):
    DATE = "date"
    DURATION = "duration"
    MINUTES = "added_minutes"
    BILLED_TIME = "billed_time"
    START = "start_time"
    END = "end_time"
    END_DATE = "end_date"
    BREAK = "break"
    BREAK_START = "break_start"
    BREAK_END = "break_end"
    PERSON = "person"
    FIRST_NAME = "first_name"
    LAST_NAME = "last_name"
    EMAIL = "email"
    CLIENT = "client"
    PROJECT = "project"
    SERVICE = "service"
    TASK = "task"
    TOPICS = "topics"
    DESCRIPTION = "description"
    BILLABLE = "billable"
    INVOICED = "invoiced"
    APPROVED = "approved"
    RATE = "bill_rate"
    AMOUNT = "amount"
    COST = "cost_rate"
    COST_AMOUNT = "cost_amount"
    CURRENCY = "currency"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


def plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", sort_key(text)))


def names(text: str) -> list[str]:
    return [plain(name) for name in text.split(",")]


UNIT_WORDS = {
    "hours": names(
        "hours, hour, hrs, hr, h, decimal, dezimal, décimal, decimale, decimaal, stunden, std, "
        "arbeitsstunden, horas, heures, ore, uren, uur, timmar, timer, tunnit, godziny, hodiny, часы, ч, "
        "dezimalzahl, 小数, 소수, десятичная, tuntia, óra, saat, 小时"
    ),
    "minutes": names("minutes, minute, mins, min, m, minuten, minutos, minuti, minuter, minuty, минуты"),
    "seconds": names("seconds, secs, sec, s, sekunden, sek, segundos, secondes, secondi, seconden"),
}
# These may also be a time of day, a running total or money, so any other duration column comes first.
VAGUE_DURATIONS = names(
    "time, zeit, tempo, tiempo, temps, tijd, tid, czas, время, total hours, hours total, total hrs, "
    "total time, total duration, total minutes, gesamtstunden, total horas, total de horas, total"
)
# A yes under these is a no to Billable.
NOT_BILLABLE = names("non-billable, nonbillable, not billable, unbillable, no charge, nicht abrechenbar")
# Kimai's names for what a row costs.
INTERNAL_PRICES = (
    "internal price, internal rate, interner preis, interner satz, interner lohn, prix interne, "
    "taux interne, tarif interne, precio interno, tarifa interna, preço interno, taxa interna, "
    "prezzo interno, tariffa interna, intern tarief, interne prijs, stawka wewnętrzna, internt pris, "
    "внутренняя ставка"
)
SHEET_NAME = "Sheet name"
_DAYS_OR_LONGER = frozenset(
    names("d, day, days, daily, week, weekly, month, monthly, tag, tage, jour, jours, día, días, dag, dagen")
)

_DATE_FORMS = {
    "dmy": re.compile(r"(?:d+|tt|jj|gg) m+(?: [yja]+)?"),
    "mdy": re.compile(r"m+ d+(?: y+)?"),
    "ymd": re.compile(r"[yja]+ m+ (?:d+|tt|jj)"),
}

# Best first: beside "Hourly rate", a column called "Rate" is not the rate.
HEADINGS = {
    Meaning.DATE: names(
        "date, spent date, work date, date worked, date of work, entry date, log date, service date, "
        "start date, datum, startdatum, anfangsdatum, begindatum, data de início, fecha de inicio, "
        "date de début, data di inizio, data inizio, data rozpoczęcia, дата начала, 開始日, data, fecha, "
        "dato, päivämäärä, pvm, tarih, дата, 日付, 日期, 날짜, day, dia, jour, giorno, dag, when, work day, "
        "workday, day worked, arbeitstag, leistungsdatum, date time, date and time, date started, "
        "fecha inicio, startdato, dátum, 시작 날짜, 开始日期"
    ),
    Meaning.DURATION: [
        *names(
            "duration, dauer, duração, duración, durée, durata, duur, tijdsduur, varaktighet, varighed, "
            "varighet, kesto, czas trwania, trvání, süre, длительность, продолжительность, hours, hrs, "
            "time spent, hours worked, worked hours, hours spent, work hours, working hours, time worked, "
            "work time, hours logged, logged hours, time logged, time tracked, tracked time, time taken, "
            "actual hours, number of hours, no of hours, of hours, decimal hours, net hours, effort, "
            "stunden, std, arbeitszeit, arbeitsstunden, aufwand, zeitaufwand, horas, horas trabajadas, "
            "horas trabalhadas, tempo gasto, heures, temps passé, ore, uren, aantal uren, timmar, timer, "
            "tunnit, godziny, hodiny, часы, 作業時間, 时长, minutes, mins, minuten, minutos, minuti, "
            "seconds, hrs worked, hrs spent, worked, time used, elapsed time, man hours, geleistete stunden, "
            "anzahl stunden, nb heures, nombre d’heures, heures travaillées, ore lavorate, gewerkte uren, "
            "liczba godzin, időtartam, 期間, 기간, 持续时间, 工时"
        ),
        *VAGUE_DURATIONS,
    ],
    Meaning.MINUTES: [],
    Meaning.BILLED_TIME: names(
        "billed hours, billed time, hours billed, hours rounded, rounded hours, billable hours"
    ),
    Meaning.START: names(
        "start time, started at, from, start, begin, started, time in, clock in, in, startzeit, von, beginn, "
        "anfang, hora de início, início, desde, heure de début, début, ora di inizio, inizio, dalle, "
        "starttijd, begintijd, van, starttid, od, время начала, начало, de, hora inicio, hora inicial, "
        "entrada, arbeitsbeginn, fra, från, с, 開始時間, 開始時刻, 시작 시간, 开始时间"
    ),
    Meaning.END: names(
        "end time, stop time, ended at, to, end, stop, finish, finish time, ended, until, time out, "
        "clock out, out, endzeit, bis, ende, hora de término, hora final, hora de fin, hora de finalización, "
        "término, fim, até, hasta, heure de fin, fin, ora di fine, fine, alle, eindtijd, einde, tot, "
        "sluttid, do, время окончания, конец, à, hora fin, salida, saída, arbeitsende, til, till, по, до, "
        "終了時間, 終了時刻, 종료 시간, 结束时间"
    ),
    Meaning.END_DATE: names(
        "end date, stop date, enddatum, einddatum, slutdatum, data final, data de término, "
        "fecha de finalización, fecha de fin, fecha final, date de fin, data di fine, дата окончания, "
        "data zakończenia, slutdato, 終了日, 종료 날짜, 结束日期"
    ),
    Meaning.BREAK: names(
        "break, breaks, break time, unpaid break, lunch, lunch break, pause, pausen, pausa, pauze, "
        "descanso, intervalo, rast, przerwa, перерыв"
    ),
    Meaning.BREAK_START: names(
        "break start, break starts, start break, break from, break out, lunch start, lunch starts, "
        "start lunch, lunch out, out for lunch, pause von, pausenbeginn, début pause"
    ),
    Meaning.BREAK_END: names(
        "break end, break ends, end break, break to, break in, lunch end, lunch ends, end lunch, lunch in, "
        "in from lunch, pause bis, pausenende, fin pause"
    ),
    Meaning.PERSON: names(
        "member, team member, person, full name, employee, employee name, staff, staff member, staff name, "
        "consultant, worker, contractor, developer, who, mitarbeiter, mitarbeiterin, mitglied, medewerker, "
        "empleado, colaborador, collaborateur, membre, membro, miembro, persona, pessoa, personne, "
        "pracownik, сотрудник, team member name, member name, intervenant, salarié, ユーザー, 사용자, 用户, "
        "user, benutzer, nutzer, usuário, utilizador, utilisateur, utente, gebruiker, "
        "användare, bruger, użytkownik, uživatel, пользователь, name, nome, nombre, nom, naam, namn, navn, "
        f"nazwa, имя, 名前, 姓名, user name, username, benutzername, author, resource, {SHEET_NAME}"
    ),
    Meaning.FIRST_NAME: names("first name, firstname, given name, vorname, prénom, voornaam, förnamn"),
    Meaning.LAST_NAME: names(
        "last name, lastname, surname, family name, nachname, nom de famille, achternaam, efternamn, "
        "apellido, apellidos, sobrenome, cognome"
    ),
    Meaning.EMAIL: names(
        "email, e-mail, email address, e-mail address, user email, e-mail-adresse, correo electrónico, "
        "correo, courriel, adresse e-mail, e-mailadres, e-post, mail, электронная почта, эл. почта, メール, "
        "メールアドレス, 이메일, 电子邮件, 邮箱"
    ),
    Meaning.CLIENT: names(
        "client, client name, customer, customer name, kunde, auftraggeber, cliente, klant, opdrachtgever, "
        "kund, klient, zákazník, asiakas, müşteri, клиент, クライアント, 客户, 고객, 클라이언트, 顧客, "
        "ügyfél"
    ),
    Meaning.PROJECT: names(
        "project, project name, projekt, projektname, projeto, projecto, proyecto, projet, progetto, "
        "prosjekt, projekti, proje, проект, プロジェクト, 项目, matter, job, project title, 프로젝트, "
        "client/project, project/client, project/task"
    ),
    Meaning.SERVICE: names("service, service name, leistung, serviço, servicio, servizio, dienst"),
    Meaning.TASK: names(
        "task, task name, tasks, aufgabe, tarefa, tarea, tâche, taak, uppgift, zadanie, задача, activity, "
        "tätigkeit, aktivität, atividade, actividad, activité, attività, activiteit, aktivitet, aktywność, "
        "činnost, деятельность, タスク, 작업, 任务"
    ),
    Meaning.TOPICS: names(
        "topics, tags, tag, schlagworte, schlagwörter, etiqueta, etiquetas, étiquettes, balises, теги, tagi, "
        "タグ, 태그, 标签"
    ),
    Meaning.DESCRIPTION: names(
        "description, work description, task description, description of work, beschreibung, descrição, "
        "descripción, descrizione, omschrijving, beschrijving, beskrivning, beskrivelse, kuvaus, opis, "
        "popis, açıklama, описание, 説明, 描述, work done, work performed, work, what, details, notes, note, "
        "comment, comments, remarks, memo, summary, notizen, notiz, bemerkung, kommentar, notas, "
        "observações, commentaire, opmerkingen, комментарий, description of task, activity description, "
        "libellé, 설명"
    ),
    Meaning.BILLABLE: [
        *names(
            "billable, is billable, chargeable, abrechenbar, verrechenbar, faturável, cobrável, facturable, "
            "fatturabile, factureerbaar, declarabel, fakturerbar, оплачиваемый, rozliczalne, debiterbar, "
            "оплачиваемое, оплачивается, 請求可能, 청구 가능, 可计费"
        ),
        *NOT_BILLABLE,
    ],
    Meaning.INVOICED: names(
        "invoiced, billed, invoice status, abgerechnet, in rechnung gestellt, faturado, facturado, facturé, "
        "fatturato, gefactureerd, fakturerad, invoice, invoice number, invoice no, exported, exportiert, "
        "exportado, exporté, esportato, geëxporteerd, billing status, invoice id, invoice ref, invoice date, "
        "date invoiced, invoiced on, rechnung, rechnungsnummer, rechnungsnr, rechnungsdatum, factuurnummer"
    ),
    Meaning.APPROVED: names(
        "approved, approval, approval status, genehmigt, aprovado, aprobado, approuvé, approvato, goedgekeurd"
    ),
    Meaning.RATE: names(
        "billable rate, bill rate, billing rate, hourly rate, hourly price, rate per hour, rate/hour, "
        "rate/hr, rate/h, stundensatz, stundenlohn, stundenpreis, preis pro stunde, abrechenbarer satz, "
        "abrechenbarer tarif, taxa faturável, valor por hora, valor hora, preço por hora, tarifa facturable, "
        "tarifa por hora, precio por hora, taux facturable, taux horaire, tarif horaire, tariffa oraria, "
        "uurtarief, timpris, prix horaire, prezzo orario, uurprijs, timepris, stawka godzinowa, "
        "hodinová sazba, почасовая ставка, taxa horária, taxa por hora, rate, tarif, tarifa, tarief, "
        "tariffa, ставка"
    ),
    Meaning.AMOUNT: names(
        "billable amount, amount, abrechenbarer betrag, betrag, valor faturável, importe facturable, "
        "importe, montant facturable, montant, importo, bedrag, belopp, kwota, сумма, revenue, earnings, "
        "rechnungsbetrag"
    ),
    Meaning.COST: names("cost rate, hourly cost, kostensatz, taxa de custo, tarifa de coste, taux de coût"),
    Meaning.COST_AMOUNT: names(f"cost amount, labor cost, labour cost, kostenbetrag, {INTERNAL_PRICES}"),
    Meaning.CURRENCY: names("currency, währung, moeda, moneda, devise, valuta, waluta, валюта"),
}
_MEANINGS = {name: meaning for meaning, known in HEADINGS.items() for name in known}
_UNIT_AT_THE_END = re.compile(
    r"(.+?)(?: in| en| em)? ({}|h+ mm(?: ss)?|mm ss|eur|usd|gbp|chf)".format(
        "|".join(word for words in UNIT_WORDS.values() for word in words)
    )
)


class Heading(NamedTuple):
    """`Amount (USD)` has the name `amount` and the unit `usd`."""

    text: str
    name: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Heading":
        written, _, unit = sort_key(text[:200]).replace("[", "(").partition("(")
        symbol = re.search("[€£]", written)
        name, unit = plain(written), unit.strip(")] ") or (symbol[0] if symbol else "")
        if name not in _MEANINGS:
            name = _in_two_languages(written) or _without_camel_case(text[:200], name)
        if name not in _MEANINGS and (parts := _UNIT_AT_THE_END.fullmatch(name)) and parts[1] in _MEANINGS:
            name, unit = parts.groups()
        return cls(shorten(" ".join(text.split()), 60), name, unit)

    @property
    def meaning(self) -> Meaning | None:
        meaning = _MEANINGS.get(self.name)
        # Harvest's "Employee?" is a yes or no.
        if meaning is Meaning.PERSON and self.text.endswith("?"):
            return None
        if meaning is Meaning.BILLABLE and self.time_unit:
            return None if self.name in NOT_BILLABLE else Meaning.BILLED_TIME
        # Invup's rates are by the hour.
        if meaning in (Meaning.RATE, Meaning.COST) and self.counts_days:
            return None
        return meaning

    @property
    def counts_days(self) -> bool:
        return not self.time_unit and not _DAYS_OR_LONGER.isdisjoint(plain(self.unit).split())

    @property
    def date_order(self) -> str | None:
        """As in `Date (dd/mm/yyyy)`."""
        return next((order for order, form in _DATE_FORMS.items() if form.fullmatch(plain(self.unit))), None)

    @property
    def says_mm_ss(self) -> bool:
        return plain(self.unit) in ("mm ss", "m ss", "m s", "min s", "min sec", "min sek")

    @property
    def time_unit(self) -> str | None:
        if self.says_mm_ss:
            return "minutes"
        for words in (plain(self.unit).split(), self.name.split()):
            for unit, spellings in UNIT_WORDS.items():
                if any(word in spellings for word in words):
                    return unit
        return None


def _in_two_languages(text: str) -> str:
    """`Datum / Date` is `datum`."""
    parts = [plain(part) for part in text.split("/")]
    return parts[0] if parts[0] in _MEANINGS and len(set(map(_MEANINGS.get, parts))) == 1 else ""


def _without_camel_case(text: str, name: str) -> str:
    """`startDate` is `start date`."""
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split(r"[(\[]", text)[0]))
    return spaced if spaced.replace(" ", "") == name else name


def meanings_in(cells: Iterable[str]) -> set[Meaning]:
    return {meaning for cell in cells if cell and (meaning := Heading.parse(cell).meaning)}
