#import "kit.typ": *
#let look = doc.look

#show: sheet.with(watermark: if doc.is_draft { say.watermark })

#masthead(if doc.is_draft { say.draft } else { doc.number })
#v(22pt)
#grid(
  columns: (1fr, 1fr, 1.25fr), column-gutter: 18pt,
  party(say.seller, doc.seller),
  party(say.buyer, doc.buyer),
  { block(below: 8pt, caption(say.details)); pairs(doc.facts) },
)
#v(20pt)
#if doc.subject != "" { block(sticky: true, below: 10pt, text(size: 12pt, strongly(words(doc.subject)))) }

#{
  let figures = chosen((look.show_quantity, "quantity"), (look.show_unit_price, "price"), (true, "amount"))
  let widest(key) = calc.max(0, ..doc.lines.map(line => line.at(key).len()))
  set text(size: 8pt) if figures.map(widest).sum() > 50
  let texts(position, description, tax) = chosen((look.show_position, position), (true, description), (look.show_tax, tax))
  let cells(line) = row(
    line.name,
    ..texts(text(fill: grey, line.position), described(line.name, line.notes), words(line.tax)),
    ..figures.map(key => line.at(key)),
  )
  listing(
    texts(auto, 1fr, 26mm), figures.len(),
    texts("#", say.description, say.tax) + figures.map(key => say.at(key)),
    doc.lines.map(cells).flatten(),
  )
}

#align(right, block(width: 52%, above: 8pt, breakable: doc.sums.len() > 8, {
  set align(left)
  grid(
    columns: (1fr, auto), align: (left, right), column-gutter: 14pt, inset: (y: 4.5pt),
    ..doc.sums.map(((label, amount)) => (text(fill: grey, words(label)), amount)).flatten(),
  )
  total-box(say.total, doc.total)
}))

#if doc.tax_reasons != () { section(say.tax, words(doc.tax_reasons.join("\n"))) }

#if doc.payment != none {
  let details = {
    pairs(doc.payment.account)
    if doc.payment.details != "" { block(above: 9pt, words(doc.payment.details)) }
  }
  section(say.payment, if "transfer.svg" in doc.pictures {
    grid(
      columns: (1fr, auto), column-gutter: 24pt,
      details,
      block(breakable: false, stack(
        spacing: 9pt,
        image("transfer.svg", width: 26mm, alt: say.code),
        box(width: 26mm, align(center, text(size: 8pt, fill: grey, say.scan))),
      )),
    )
  } else { details })
}

#if doc.notes != "" { section(say.notes, words(doc.notes)) }

#if doc.appendix != none {
  pagebreak()
  show heading: set text(size: 16pt)
  heading(say.appendix)
  set text(size: 9pt)
  text(fill: grey, doc.appendix.summary)
  if doc.appendix.note != "" { block(above: 6pt, text(fill: grey, words(doc.appendix.note))) }
  let shown(day, person, work, rate, time) = chosen(
    (true, day), (look.show_person, person), (true, work), (look.show_rate, rate), (true, time),
  )
  let titles = shown(say.date, say.person, say.work, say.rate, say.time)
  let entry(it) = {
    // Without its column, "No charge" still has to be said.
    let notes = chosen((it.detail != "", it.detail), (it.no_charge and not look.show_rate, it.rate))
    let work = if it.work == "" { described(notes.at(0, default: ""), notes.slice(calc.min(1, notes.len()))) } else {
      described(it.work, notes)
    }
    row(it.work, ..shown(it.date, words(it.person), work, it.rate, it.time))
  }
  let line-of(group) = (
    // As a header, a line's name is never left alone at the foot of a page.
    table.header(
      level: 2,
      repeat: false,
      table.cell(colspan: titles.len() - 1, inset: (top: 14pt), strongly(wide-words(group.name))),
      table.cell(inset: (top: 14pt), strongly(group.time)),
    ),
    group.rows.map(entry),
  )
  let texts = chosen((true, auto), (look.show_person, 1fr), (true, 2.6fr))
  listing(texts, titles.len() - texts.len(), titles, doc.appendix.groups.map(line-of).flatten())
}

#if doc.receipts != none {
  show heading: set text(size: 16pt)
  for (index, receipt) in doc.receipts.pages.enumerate() {
    pagebreak()
    if index == 0 {
      heading(say.receipts)
      if doc.receipts.note != "" { block(above: 6pt, text(fill: grey, doc.receipts.note)) }
    }
    block(strongly(wide-words(receipt.caption)))
    block(height: 1fr, width: 100%, layout(room => {
      // Fitting it to the whole room would leave a wide picture far below its caption.
      let picture = image.with(receipt.picture, alt: receipt.caption)
      let wide = picture(width: room.width)
      align(center, if measure(wide).height > room.height { picture(height: room.height) } else { wide })
    }))
  }
}
