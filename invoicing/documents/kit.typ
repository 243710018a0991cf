// What all documents share. Everything printed comes from content.json as strings, which typst never reads as markup.
#let doc = json("content.json")
#let say = doc.words

#let ink = rgb("#1a1f2e")
#let grey = rgb("#5c6577")
#let hairline = 0.5pt + rgb("#dfe2ea")
#let accent = rgb(doc.colours.accent)
#let readable-accent = rgb(doc.colours.readable)
#let wash = rgb(doc.colours.wash)

#let beyond-european = regex("[^\\x00-\\u052f\\u1e00-\\u22ff]")
#let tall = regex("[\\u0590-\\u1cff\\u2e80-\\ud7ff\\ufb1d-\\ufefc]")
// Scripts without spaces, in which typst finds its own places to break.
#let unspaced = "\\u0e00-\\u0eff\\u1000-\\u109f\\u1780-\\u17ff\\u2e80-\\u9fff\\uff00-\\uffef"
#let is-unspaced = regex("^[" + unspaced + "]")
// Measuring is slow, so it is skipped for short words in Latin, Greek or Cyrillic, which always fit.
#let longer-than(count) = {
  let letter = "[^ \n" + unspaced + "]"
  let foreign = "[^\\x00-\\u052f\\u2010-\\u2027" + unspaced + "]"
  regex("[" + unspaced + "]+|" + letter + "{" + str(count + 1) + ",}|" + letter + "*" + foreign + letter + "*")
}

// As in a browser, a paragraph runs the way of its first letter, not counting those in an isolate.
#let isolate = regex("\\u2068[^\\u2069]*\\u2069")
#let right-to-left-start = regex(
  "^[^\\p{L}\\u200e]*(\\u200f|[\\p{L}&&[\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc\\U0001e800-\\U0001efff]])",
)
#let runs-right-to-left(paragraph) = paragraph.replace(isolate, "").contains(right-to-left-start)
#let directed(body, leading) = {
  let paragraphs = body.split("\n")
  if not paragraphs.any(runs-right-to-left) { return body }
  for paragraph in paragraphs {
    // The block shrinks to its text, so a short line stays under its heading and a wrapped one is flush right.
    block(spacing: leading, if runs-right-to-left(paragraph) {
      set text(dir: rtl)
      align(right, paragraph)
    } else if paragraph == "" { sym.space.nobreak } else { paragraph })
  }
}

// Users' text. A word wider than its place may break anywhere, and nothing is drawn outside that place.
#let words(body, long-word: longer-than(7)) = if body.contains(long-word) {
  layout(place => {
    let height(it) = measure(it, width: place.width).height
    let fitted((text: word)) = if measure(word).width <= place.width { word } else {
      let broken = word.clusters().join(sym.zws)
      // It takes fewer lines by its own rules only if one of them is too long.
      if word.contains(is-unspaced) and height(word) >= height(broken) { word } else { broken }
    }
    let leading = if body.contains(tall) { 0.85em } else { 0.6em }
    set par(leading: leading)
    block(width: 100%, clip: true, outset: (x: 2pt, y: 7pt), directed(body.replace(long-word, fitted), leading))
  })
} else { body }
#let wide-words = words.with(long-word: longer-than(16))

// Spacing the letters out would part those that join.
#let caption(body) = text(
  size: 7.5pt, weight: "semibold", tracking: if body.contains(beyond-european) { 0em } else { 0.06em },
  fill: if doc.has_accent { readable-accent } else { grey }, upper(body),
)
#let strongly(body) = text(weight: "semibold", body)
#let quietly(body) = text(size: 8.5pt, fill: grey, wide-words(body))
#let described(name, notes) = if notes == () { wide-words(name) } else {
  stack(spacing: if name.contains(tall) { 8pt } else { 5pt }, wide-words(name), ..notes.map(quietly))
}
#let section(title, body) = block(above: 20pt, { block(sticky: true, below: 8pt, caption(title)); body })
#let pairs(rows) = grid(
  columns: (auto, 1fr), column-gutter: 12pt, row-gutter: 6.5pt,
  ..rows.map(((label, value)) => (text(fill: grey, label), words(value))).flatten(),
)
#let party(title, who) = {
  block(below: 8pt, caption(title))
  block(below: if who.name.contains(tall) { 9pt } else { 6.5pt }, text(size: 11pt, strongly(words(who.name))))
  words(who.details)
}

// Figures take the width that they need, and the text gets the rest.
#let listing(columns, figures, titles, cells) = table(
  columns: columns + (auto,) * figures,
  align: (left,) * columns.len() + (right,) * figures,
  inset: (x, y) => (left: if x == 0 { 0pt } else { 14pt }, right: 0pt, y: 7pt),
  stroke: (x, y) => (bottom: if y == 0 { 0.8pt + accent } else { hairline }),
  table.header(..titles.map(caption)),
  ..cells,
)
// A row stays on one page, unless it may be taller than one.
#let row(about, ..cells) = {
  let breakable = about.len() > 1500 or about.matches("\n").len() > 15
  cells.pos().map(table.cell.with(breakable: breakable))
}
// Of pairs of a condition and a value, the values whose condition holds.
#let chosen(..options) = options.pos().filter(((is-on, _)) => is-on).map(((_, value)) => value)

#let total-box(label, amount) = block(above: 7pt, width: 100%, fill: wash, radius: 3pt, inset: (y: 10pt), outset: (x: 8pt), {
  set text(size: 13pt, weight: "semibold", fill: readable-accent)
  [#label #h(1fr) #box(amount)]
})

#let masthead(subtitle) = grid(
  columns: (1fr, auto), column-gutter: 24pt,
  { heading(doc.kind); text(size: 12pt, fill: grey, words(subtitle)) },
  if "logo.png" in doc.pictures {
    context {
      let size = measure(image("logo.png"))
      image("logo.png", width: calc.min(55mm, 18mm * (size.width / size.height)), alt: say.logo)
    }
  },
)

#let small-print = if doc.legal_footer != "" { block(below: 8pt, text(size: 7.5pt, fill: grey, words(doc.legal_footer))) }

#let sheet(watermark: none, body) = {
  set document(title: doc.title, author: doc.seller.name, date: datetime(..doc.made_on))
  set text(font: doc.fonts, size: 10pt, fill: ink, lang: doc.language, ligatures: false)
  set par(leading: 0.6em)
  set page(
    paper: if doc.paper == "letter" { "us-letter" } else { "a4" },
    margin: (x: 20mm, top: 20mm, bottom: 24mm),
    footer-descent: 7.2mm,
    background: {
      if doc.has_accent { place(top, rect(width: 100%, height: 4mm, fill: accent)) }
      if watermark != none {
        let size = calc.min(130pt, 720pt / calc.max(1, watermark.clusters().len()))
        rotate(-35deg, text(size: size, weight: "bold", tracking: 0.05em, fill: rgb("#f0f1f5"), upper(watermark)))
      }
    },
    footer: context {
      set text(size: 8pt, fill: grey)
      small-print
      grid(
        columns: (1fr, auto), column-gutter: 24pt,
        words(doc.footer),
        doc.title + " · " + say.page.replace("{page}", str(here().page())).replace("{pages}", str(counter(page).final().first())),
      )
    },
  )
  show heading: set text(size: 26pt, weight: "semibold", fill: readable-accent)
  show heading: set block(above: 0pt, below: 10pt)
  if small-print == none { body } else {
    context {
      set page(margin: (bottom: 24mm + measure(small-print, width: page.width - 40mm).height))
      body
    }
  }
}
