// The look of the PDF. This is a Pandoc template, so a dollar sign must be written twice.
// It uses only the fonts inside Typst, and no package.

#let accent = rgb("#14466b")
#let quiet = rgb("#5a6670")
#let faint = rgb("#c9d2d9")
#let tint = rgb("#eef3f7")
#let alarm = rgb("#9c3a00")

#let horizontalrule = line(length: 100%, stroke: 0.5pt + faint)
#let divider() = horizontalrule
#let anchor(name) = [#metadata(none)#name]
#let new-page() = pagebreak(weak: true)
#let turned(body) = page(flipped: true, margin: (x: 2.5cm, top: 2.3cm, bottom: 2cm), body)

// A word that may be broken anywhere, such as a hash in a narrow column.
#let breakable(word, code: false) = {
  set text(font: "DejaVu Sans Mono", size: 0.85em) if code
  word.clusters().map(letter => if letter == " " { letter } else { box(letter) }).join()
}

#let paper-heading(name, level, number, body, listed: true, fresh: false) = {
  if fresh { new-page() }
  let numbering = if number != none { (..) => number }
  [#heading(level: level, numbering: numbering, outlined: listed, bookmarked: level <= 3, body)#name]
}

#let paper-equation(name, number, body) = {
  set math.equation(numbering: (..) => "(" + number + ")")
  anchor(name)
  body
}

#let key-points(body) = block(
  width: 100%, fill: tint, stroke: (left: 2.5pt + accent), inset: (x: 12pt, y: 10pt), above: 1.3em, below: 1.3em, body,
)

#let caption-text(name, body) = {
  set text(size: 9.5pt)
  set par(leading: 0.55em)
  set align(left)
  [#text(fill: accent, weight: "bold", name + ".") #body]
}

#let paper-figure(name, title, caption, body) = block(width: 100%, breakable: false, above: 1.6em, below: 1.6em, {
  anchor(name)
  align(center, body)
  block(above: 0.8em, width: 100%, caption-text(title, caption))
})

#let table-part(part, title, size) = {
  let cells(row, head) = row.cells.map(((span, fill, body)) => {
    if row.role == "spanner" {
      let rule = if body != [] { (bottom: 0.4pt + accent) }
      table.cell(colspan: span, align: center + bottom, inset: (x: 0.4em, top: 0.5em, bottom: 0em),
        block(width: 100%, stroke: rule, inset: (bottom: 0.35em), text(fill: accent, weight: "bold", body)))
    } else if row.role == "row-group" {
      table.cell(colspan: span, align: left, inset: (x: 0.4em, top: 0.8em, bottom: 0.42em),
        text(fill: accent, weight: "bold", body))
    } else if head {
      table.cell(colspan: span, align(bottom, text(fill: accent, weight: "bold", body)))
    } else {
      table.cell(colspan: span, fill: fill, breakable: false, body)
    }
  })
  set text(size: size, number-width: "tabular", hyphenate: false)
  set par(justify: false, leading: 0.45em)
  let depth = part.head.len()
  table(
    columns: part.widths,
    align: part.aligns,
    inset: (x: 0.4em, y: 0.42em),
    fill: (x, y) => if y < depth { tint },
    stroke: (x, y) => (
      top: if y == 0 { 0.8pt + accent } else if y == depth { 0.5pt + accent } else if y > depth { 0.25pt + faint },
      bottom: if y == depth - 1 { 0.5pt + accent },
    ),
    ..if depth > 0 { (table.header(..part.head.map(row => cells(row, true)).flatten()),) },
    ..part.body.map(row => {
      if row.role == "row-group" { table.header(level: 2, repeat: true, ..cells(row, false)) } else { cells(row, false) }
    }).flatten(),
    table.hline(stroke: 0.8pt + accent),
  )
}

// A short table is kept whole, and so is a shaded one that fits a page. A long one runs on over pages, under its repeated header.
#let paper-table(name, title, caption, rest, size: 9pt, turned: false, note: none, parts: ()) = {
  let whole = {
    set align(left)
    block(sticky: true, below: 0.7em, width: 100%, anchor(name) + caption-text(title, caption))
    rest
    for (position, part) in parts.enumerate() {
      if position > 0 { block(sticky: true, above: 1.5em, below: 0.7em, caption-text(title + ", continued", [])) }
      block(above: 0.7em, below: 0.7em, table-part(part, title, size))
    }
    if note != none { block(text(size: 8.5pt, fill: quiet, note)) }
  }
  let shaded = not turned and parts.any(part => part.body.any(row => row.cells.any(cell => cell.at(1) != auto)))
  context {
    let height = measure(block(width: if turned { 24.7cm } else { 16.5cm }, whole)).height
    block(width: 100%, above: 1.6em, below: 1.6em, breakable: height > if shaded { 23cm } else { 12cm }, whole)
  }
}

#let cover-page(cover) = {
  set par(justify: false)
  set text(hyphenate: false)
  let lines(name, style) = for (key, body) in cover { if key == name { block(style(body)) } }
  grid(
    columns: (1fr, auto), column-gutter: 2em,
    lines("meeting", text.with(size: 12pt, fill: quiet)), lines("number", text.with(size: 12pt, weight: "bold", fill: quiet)),
  )
  v(2fr)
  line(length: 3cm, stroke: 3pt + accent)
  lines("title", body => par(leading: 14pt, text(size: 27pt, weight: "bold", fill: accent, body)))
  lines("subtitle", text.with(size: 15pt, fill: quiet))
  v(1.5cm)
  lines("authors", text.with(size: 13pt))
  lines("affiliation", text.with(size: 10.5pt, fill: quiet))
  v(0.6cm)
  lines("date", text.with(size: 11pt))
  v(3fr)
  lines("notice", body => block(stroke: (top: 0.5pt + faint), inset: (top: 0.9em), width: 100%, text(size: 9.5pt, fill: quiet, body)))
}

#let paper(cover: (), contents: true, body) = {
  let named = cover.to-dict()
  let banner = if "banner" in named { text(fill: alarm, weight: "bold", named.banner) }
  set document(title: named.at("title", default: none))
  set text(font: "Libertinus Serif", size: 11pt, lang: "en", region: "GB")
  set par(justify: true, leading: 0.62em, spacing: 1em)
  set sub(typographic: false, size: 0.72em, baseline: 0.2em)
  set super(typographic: false, size: 0.72em)
  set list(indent: 0.5em, spacing: 0.8em)
  set enum(indent: 0.5em, spacing: 0.8em)
  set page(
    paper: "a4",
    margin: (x: 2.25cm, top: 2.5cm, bottom: 2.4cm),
    header: text(size: 9pt, fill: quiet, [#banner #h(1fr) #named.at("number", default: none)]),
    footer: context align(center, text(size: 9pt, fill: quiet, counter(page).display())),
  )
  show link: set text(fill: accent)
  show raw.where(block: true): block.with(width: 100%, fill: tint, inset: 8pt)
  show heading: set text(fill: accent, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.6em, below: 0.85em)
  show heading.where(level: 1): set text(size: 16pt)
  show heading.where(level: 2): set text(size: 12.5pt)
  show heading.where(level: 3): set text(size: 11pt)
  show outline.entry.where(level: 1): set text(weight: "bold")
  show outline.entry.where(level: 1): set block(above: 0.95em)
  show outline.entry.where(level: 1): set outline.entry(fill: none)
  show <refs>: set par(hanging-indent: 1.5em, justify: false)
  show <refs>: set text(size: 10pt)
  // Pandoc leaves a title's closing quote for Typst to guess, which goes wrong after "?", ")" or a digit.
  show <refs>: entries => {
    show smartquote.where(double: false): "’"
    entries
  }

  if cover.len() > 0 {
    page(header: banner, footer: none, cover-page(cover))
    if contents { page(outline(title: [Contents], depth: 2, indent: 1.4em)) }
  }
  body
}

$body$
