"""The words of banks' CSV files. For each column, the better headings come first."""

import re
from enum import StrEnum
from functools import lru_cache

from invup.money import known_currencies
from invup.text.strings import sort_key
from timeentries.imports.reader.numbers import SYMBOLS


class Column(StrEnum):
    DATE = "date"
    AMOUNT = "amount"
    IN = "in"
    OUT = "out"
    BALANCE = "balance"
    CURRENCY = "currency"
    PARTY = "party"
    PARTY_ACCOUNT = "party account"
    ACCOUNT = "account"
    TEXT = "text"
    TYPE = "type"
    STATUS = "status"
    ID = "id"


_HEADINGS = {
    Column.DATE: """
        booking date, date booked, posting date, post date, posted date, date posted, completed
        date, date completed, buchungstag, buchungsdatum, buchung, gebucht am, boekdatum,
        boekingsdatum, date de comptabilisation, date comptable, data contabile, fecha contable,
        bokforingsdag, bokforingsdatum, bokford, bokfort, bokfort dato, bogfort, bogforingsdato,
        kirjauspaiva, data ksiegowania, datum zauctovani, date, datum, transaction date, trans date,
        txn date, tran date, date processed, processed date, process date, entry date, date
        operation, date d operation, date de l operation, dateop, transactiedatum, uitvoeringsdatum,
        datum verrichting, fecha, fecha operacion, fecha de operacion, f operacion, data, data
        operazione, data operacji, data transakcji, data lancamento, data mov, data movimento, dato,
        transaktionsdatum, tranzakcio datuma, created, created on, value date, effective date,
        valutadatum, wertstellung, wertstellungsdatum, valuta datum, date de valeur, date valeur,
        fecha valor, data valuta, 日付, 取引日, дата, дата операции""",
    Column.AMOUNT: """
        amount, transaction amount, betrag, buchungsbetrag, umsatz, bedrag, transactiebedrag,
        montant, montant de l operation, importe, importo, valor, montante, monto, belopp, belop,
        belob, maara, summa, kwota, kwota operacji, kwota transakcji, castka, objem, suma, osszeg,
        tranzakcio osszege, gross, brutto, net amount, value, 金額, сумма""",
    Column.IN: """
        paid in, money in, credit, credits, credit amount, amount credit, deposit, deposits, deposit
        amount, deposit amt, deposits credits, inflow, in, funds in, received, amount received,
        incoming, haben, gutschrift, gutschriften, eingang, einnahme, einnahmen, bij, abono, abonos,
        haber, ingreso, ingresos, credito, entrate, accrediti, accredito, avere, entrada, inn, inn
        pa konto, insattning, uznania, 入金, 入金額, приход""",
    Column.OUT: """
        paid out, money out, debit, debits, debit amount, amount debit, withdrawal, withdrawals,
        withdrawal amount, withdrawal amt, withdrawals debits, outflow, out, funds out, spent,
        outgoing, soll, lastschrift, belastung, ausgang, ausgabe, ausgaben, af, debet, cargo,
        cargos, debe, gasto, debito, uscite, addebiti, addebito, dare, saida, ut, ut fra konto,
        uttag, obciazenia, 出金, 出金額, расход""",
    Column.BALANCE: """
        balance, running balance, running bal, closing balance, account balance, saldo, kontostand,
        saldo nach buchung, saldo na mutatie, saldo na trn, saldo po operacji, solde, egyenleg,
        zustatek, 残高""",
    Column.CURRENCY: """
        currency, ccy, currency code, wahrung, buchungswahrung, munt, muntsoort, devise, divisa, moneda,
        moeda, waluta, mena, valuutta, devizanem, valuta""",
    Column.PARTY: """
        payer, payer name, zahlungspflichtige r, zahlungspflichtiger, auftraggeber, sender, sender name,
        counterparty, counter party, counterparty name, partner name, partnername, name zahlungsbeteiligter,
        auftraggeber empfanger, auftraggeber begunstigter, begunstigter auftraggeber, begunstigter
        zahlungspflichtiger, naam tegenpartij, naam omschrijving, counteraccount name, nom de la
        contrepartie, contrepartie, ordenante, avsandare, maksaja, saaja maksaja, kontrahent, nadawca
        odbiorca, nazev protiuctu, partner neve, from, name, naam, nom, payee, other party, empfanger""",
    Column.PARTY_ACCOUNT: """
        counterparty iban, counterparty account, partner iban, iban zahlungsbeteiligter, kontonummer iban,
        tegenrekening, tegenrekening iban bban, rekeningnummer tegenpartij""",
    Column.ACCOUNT: """
        auftragskonto, iban auftragskonto, iban kontoinhaber, iban bban, rekening, rekeningnummer, account""",
    Column.TEXT: """
        description, transaction description, payment reference, reference, references, details,
        transaction details, narrative, narration, particulars, memo, message, notes, remarks,
        invoice number, verwendungszweck, beschreibung, avisierungstext, mitteilung, mitteilungen,
        zahlungsreferenz, referenz, rechnungsnummer, text, omschrijving, mededeling, mededelingen,
        betalingskenmerk, vrije mededeling, gestructureerde mededeling, libelle, libelle operation,
        label, communication, concepto, descripcion, referencia, descrizione, causale, descricao,
        historico, tekst, beskrivning, beskrivelse, forklaring, meddelande, referens, viesti, viite,
        viitenumero, tytul, opis, opis operacji, kozlemeny, variable symbol, variabilni symbol,
        message for payee, zprava pro prijemce, 摘要, назначение платежа""",
    Column.TYPE: """
        transaction type, type, typ, buchungstext, umsatzart, umsatztyp, buchungsart, vorgang,
        transaktionstyp, mutatiesoort, type operation, tipo""",
    Column.STATUS: "status, state, info, statut, estado, stato, transaction status",
    Column.ID: """
        transaction id, transaktionscode, transferwise id, fitid, unique id, identificador""",
}


def plain(text: str) -> str:
    """Lower case words without accents, in which ä and ae are alike."""
    return re.sub(r"(?<=[aou])e", "", " ".join(re.findall(r"[^\W_]+", sort_key(text))))


def _words(text: str) -> list[str]:
    return [plain(word) for word in text.split(",")]


_MEANINGS = {
    word: (column, rank) for column, text in _HEADINGS.items() for rank, word in enumerate(_words(text))
}
_SIGNS = dict.fromkeys(
    _words(
        """
        c, cr, crdt, credit, credito, h, haben, bij, in, inflow, incoming, income,
        deposit, eingang, gutschrift"""
    ),
    1,
) | dict.fromkeys(
    _words("""
        d, dr, db, dbit, debit, debet, debito, s, soll, af, out, outflow, outgoing, expense, withdrawal,
        ausgang, lastschrift, belastung"""),
    -1,
)
_NOT_BOOKED = frozenset(
    _words("""
        pending, processing, scheduled, declined, failed, reverted, cancelled, canceled, denied, rejected,
        vorgemerkt, umsatz vorgemerkt, offen, ausstehend, abgelehnt, storniert, en attente, pendiente,
        reserved, reserverat, reservert, in behandeling""")
)
_TOTAL = re.compile(
    r"(?:sub ?|grand )?(?:tota+l|summe|gesamt|sum\b|\w*saldo|balance|kontostand|solde)"
    r"|\w+ (?:total|balance|kontostand)\b",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\([^)]*\)|\b(?:in |en )?(?:[A-Z]{3}|[Ee]uros?)$|\d+$")


@lru_cache(maxsize=2000)
def meaning_of(heading: str) -> tuple[Column, int] | None:
    """The column, and the heading's rank among the others for it."""
    if re.search(r"(?i)foreign|original|fremd", heading):
        return None
    return _MEANINGS.get(plain(heading)) or _MEANINGS.get(plain(_UNIT.sub("", heading)))


def currency_in(text: str) -> str:
    codes = [word for word in re.findall(r"\b[A-Z]{3}\b", text) if word in known_currencies()]
    symbols = [code for symbol, code in SYMBOLS.items() if symbol in text]
    return next(iter(codes + symbols), "EUR" if re.search(r"(?i)\beuros?\b", text) else "")


def sign_of(word: str) -> int:
    """0 for a word that is no direction."""
    return {"+": 1, "-": -1}.get(word) or _SIGNS.get(plain(word), 0)


def is_not_booked(word: str) -> bool:
    return plain(word) in _NOT_BOOKED


def is_total(word: str) -> bool:
    return bool(_TOTAL.match(word))
