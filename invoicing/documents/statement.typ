#import "kit.typ": *

#show: sheet

#masthead(doc.period)
#v(22pt)
#grid(columns: (1fr, 1fr), column-gutter: 18pt, party(say.seller, doc.seller), party(say.buyer, doc.buyer))

#for account in doc.accounts {
  v(20pt)
  listing(
    (auto, 1fr), 2, (say.date, account.name, say.amount, say.balance),
    account.rows.map(it => row(it.text, it.day, described(it.text, it.notes), it.amount, it.balance)).flatten(),
  )
  align(right, block(width: 62%, above: 8pt, breakable: false, align(left, total-box(..account.closing))))
}
#if doc.accounts == () { block(above: 20pt, say.nothing) }

#if doc.bank != () or doc.bank_details != "" {
  section(say.payment, {
    pairs(doc.bank)
    if doc.bank_details != "" { block(above: 9pt, words(doc.bank_details)) }
  })
}
