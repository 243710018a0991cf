"""Small statements in each format. All names and accounts are made up."""

from django.utils import timezone

from invoicing.bank.importing import import_statement
from invoicing.bank.models import BankTransaction
from timeentries.imports.reader.questions import Interview

ACCOUNT = "DE02000000000012345678"


def part(amount="", name="", text="", more=""):
    sum_ = amount and f'<AmtDtls><TxAmt><Amt Ccy="USD">{amount}</Amt></TxAmt></AmtDtls>'
    parties = f"<RltdPties><Dbtr><Pty><Nm>{name}</Nm></Pty></Dbtr></RltdPties>"
    return f"<TxDtls>{sum_}{parties}<RmtInf><Ustrd>{text}</Ustrd></RmtInf>{more}</TxDtls>"


def entry(amount, *parts, way="CRDT", day="2026-03-20", status="BOOK", ref="", more=""):
    return (
        f'<Ntry><Amt Ccy="USD">{amount}</Amt><CdtDbtInd>{way}</CdtDbtInd>{more}<Sts><Cd>{status}</Cd></Sts>'
        f"<BookgDt><Dt>{day}</Dt></BookgDt><AcctSvcrRef>{ref}</AcctSvcrRef>"
        f"<NtryDtls>{''.join(parts)}</NtryDtls></Ntry>"
    )


def camt(*entries, tag="Stmt", account=ACCOUNT):
    return (
        '<?xml version="1.0"?><Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">'
        f"<BkToCstmrStmt><{tag}><Id>1</Id><Acct><Id><IBAN>{account}</IBAN></Id></Acct>{''.join(entries)}</{tag}>"
        "</BkToCstmrStmt></Document>"
    )


def mt940(*lines, closing="0,"):
    head = [":20:X", ":25:00000000/12345678", ":28C:1/1", ":60F:C260319USD0,"]
    return "\r\n".join([*head, *lines, f":62F:C260320USD{closing}", "-"])


def ofx(*rows):
    body = "".join(f"<STMTTRN>\n<DTPOSTED>20260320120000[-3:GMT]\n{row}\n</STMTTRN>" for row in rows)
    return (
        "OFXHEADER:100\n\n<OFX><STMTRS><CURDEF>USD<BANKACCTFROM><ACCTID>12345678</BANKACCTFROM>"
        f"<BANKTRANLIST>{body}</BANKTRANLIST></STMTRS></OFX>"
    )


def table(*rows):
    return "\n".join(["Date,Payer,Reference,Amount", *rows])


def upload(actor, text, **answers):
    return import_statement(
        actor=actor,
        content=text.encode(),
        file_name="march",
        interview=Interview(answers),
        now=timezone.now(),
    )


def line(actor, row):
    upload(actor, table(row))
    return BankTransaction.objects.latest("id")
