// Everything printed comes from content.json as strings, which typst never reads as markup.
#let doc = json("content.json")
#let say = doc.words

#let ink = rgb("#1a1f2e")
#let grey = rgb("#5c6577")
#let hairline = 0.5pt + rgb("#dfe2ea")
#let wash = rgb("#f3f4f8")

// Users' text. A word wider than its place may break anywhere, and nothing is drawn outside that place.
// Measuring is slow, so it is skipped for short words in Latin, Greek or Cyrillic, which always fit.
#let longer-than(count) = regex("[^ \n]{" + str(count + 1) + ",}|[^ \n]*[^\\x00-\\u052f\\u2010-\\u2027][^ \n]*")
#let words(body, long-word: longer-than(7)) = if body.contains(long-word) {
  layout(place => {
    let fitted(word) = if measure(word.text).width <= place.width { word.text } else {
      word.text.clusters().join(sym.zws)
    }
    block(width: 100%, clip: true, outset: (x: 2pt, y: 4pt), body.replace(long-word, fitted))
  })
} else { body }
#let wide-words = words.with(long-word: longer-than(16))

#let caption(body) = text(size: 7.5pt, weight: "semibold", tracking: 0.06em, fill: grey, upper(body))
#let strongly(body) = text(weight: "semibold", body)
#let quietly(body) = text(size: 8.5pt, fill: grey, wide-words(body))
#let described(name, notes) = if notes == () { wide-words(name) } else {
  stack(spacing: 5pt, wide-words(name), ..notes.map(quietly))
}
#let section(title, body) = block(above: 20pt, { block(sticky: true, below: 8pt, caption(title)); body })
#let pairs(rows) = grid(
  columns: (auto, 1fr), column-gutter: 12pt, row-gutter: 6.5pt,
  ..rows.map(((label, value)) => (text(fill: grey, label), words(value))).flatten(),
)
#let party(title, who) = {
  block(below: 8pt, caption(title))
  block(below: 6.5pt, text(size: 11pt, strongly(words(who.name))))
  words(who.details)
}

// Figures take the width that they need, and the text gets the rest.
#let listing(columns, figures, titles, cells) = table(
  columns: columns + (auto,) * figures,
  align: (left,) * columns.len() + (right,) * figures,
  inset: (x, y) => (left: if x == 0 { 0pt } else { 14pt }, right: 0pt, y: 7pt),
  stroke: (x, y) => (bottom: if y == 0 { 0.8pt + ink } else { hairline }),
  table.header(..titles.map(caption)),
  ..cells,
)
// A row stays on one page, unless it may be taller than one.
#let row(about, ..cells) = {
  let breakable = about.len() > 1500 or about.matches("\n").len() > 15
  cells.pos().map(table.cell.with(breakable: breakable))
}

#set document(title: doc.title, author: doc.seller.name, date: datetime(..doc.made_on))
#set text(font: "Source Sans Pro", size: 10pt, fill: ink, lang: doc.language, ligatures: false)
#set par(leading: 0.6em)
#set page(
  paper: if doc.paper == "letter" { "us-letter" } else { "a4" },
  margin: (x: 20mm, top: 20mm, bottom: 24mm),
  background: if doc.is_draft {
    let size = calc.min(130pt, 720pt / calc.max(1, say.watermark.clusters().len()))
    rotate(-35deg, text(size: size, weight: "bold", tracking: 0.05em, fill: rgb("#f0f1f5"), upper(say.watermark)))
  },
  footer: context {
    set text(size: 8pt, fill: grey)
    grid(
      columns: (1fr, auto), column-gutter: 24pt,
      words(doc.footer),
      doc.title + " · " + say.page.replace("{page}", str(here().page())).replace("{pages}", str(counter(page).final().first())),
    )
  },
)
#show heading: set text(size: 26pt, weight: "semibold")
#show heading: set block(above: 0pt, below: 10pt)

#grid(
  columns: (1fr, auto), column-gutter: 24pt,
  {
    heading(doc.kind)
    text(size: 12pt, fill: grey, if doc.is_draft { say.draft } else { words(doc.number) })
  },
  if "logo.png" in doc.pictures {
    context {
      let size = measure(image("logo.png"))
      image("logo.png", width: calc.min(55mm, 18mm * (size.width / size.height)), alt: say.logo)
    }
  },
)
#v(22pt)
#grid(
  columns: (1fr, 1fr, 1.25fr), column-gutter: 18pt,
  party(say.seller, doc.seller),
  party(say.buyer, doc.buyer),
  { block(below: 8pt, caption(say.details)); pairs(doc.facts) },
)
#v(20pt)

#{
  let widest(key) = calc.max(0, ..doc.lines.map(line => line.at(key).len()))
  set text(size: 8pt) if widest("quantity") + widest("price") + widest("amount") > 50
  listing(
    (1fr,), 3, (say.description, say.quantity, say.price, say.amount),
    doc.lines
      .map(line => row(line.name, described(line.name, line.notes), line.quantity, line.price, line.amount))
      .flatten(),
  )
}

#align(right, block(width: 52%, above: 8pt, breakable: doc.sums.len() > 8, {
  set align(left)
  grid(
    columns: (1fr, auto), align: (left, right), column-gutter: 14pt, inset: (y: 4.5pt),
    ..doc.sums.map(((label, amount)) => (text(fill: grey, words(label)), amount)).flatten(),
  )
  block(above: 7pt, width: 100%, fill: wash, radius: 3pt, inset: (y: 10pt), outset: (x: 8pt), {
    set text(size: 13pt, weight: "semibold")
    [#say.total #h(1fr) #box(doc.total)]
  })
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
  let entry(it) = row(
    it.work,
    it.date,
    words(it.person),
    if it.work == "" { wide-words(it.detail) } else { described(it.work, (it.detail,).filter(note => note != "")) },
    it.rate,
    it.time,
  )
  let line-of(group) = (
    // As a header, a line's name is never left alone at the foot of a page.
    table.header(
      level: 2,
      repeat: false,
      table.cell(colspan: 4, inset: (top: 14pt), strongly(wide-words(group.name))),
      table.cell(inset: (top: 14pt), strongly(group.time)),
    ),
    group.rows.map(entry),
  )
  listing(
    (auto, 1fr, 2.6fr), 2, (say.date, say.person, say.work, say.rate, say.time),
    doc.appendix.groups.map(line-of).flatten(),
  )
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
