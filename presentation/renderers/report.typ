// Sets what pdf.py hands over. The report's text is only ever shown as strings, and never evaluated.
#let report = data
#let colour = report.colours.pairs().map(((name, hex)) => (name, rgb(hex))).to-dict()
#let size = report.measures.pairs().map(((name, points)) => (name, points * 1pt)).to-dict()
#let hairline = 0.5pt + colour.line

// A line may end at this. Unlike a space of no width, it is not in the text that a reader copies or searches.
#let seam = h(0.001pt)

#let span((pieces, style, tone)) = {
  let body = pieces.join(seam)
  if tone != "plain" { body = text(fill: colour.at(tone), body) }
  if style == "strong" { text(weight: 600, body) }
  else if style == "muted" { text(fill: colour.quiet, body) }
  else if style == "code" { text(font: ("DejaVu Sans Mono", ..fonts), size: 0.92em, body) }
  else { body }
}
#let rich(value) = if type(value) == str { value } else { value.map(span).join() }
#let note(body) = text(size: 8pt, fill: colour.quiet, body)

#let facts(pairs) = block(above: 10pt, below: 14pt, {
  set text(size: 9pt)
  grid(
    columns: (report.name-width * 1pt, 1fr),
    inset: (x, _) => (y: 5pt, right: if x == 0 { 10pt } else { 0pt }),
    stroke: (_, y) => if y > 0 { (top: hairline) },
    ..pairs.map(((name, value)) => (text(fill: colour.quiet, rich(name)), rich(value))).flatten(),
  )
})

#let caption(kind, number, words) = {
  set text(size: 8.5pt)
  text(weight: 600, fill: colour.accent)[#kind #number.]
  [ ]
  rich(words)
}

#let setters = (
  Heading: (number, it) => {
    if it.starts-page { pagebreak(weak: true) }
    heading(level: 1, numbering: if number > 0 { "1" }, rich(it.text))
  },
  Subheading: (_, it) => heading(level: 2, rich(it.text)),
  Paragraph: (_, it) => {
    if it.style == "note" { par(note(rich(it.text))) }
    else if it.style == "formula" { block(width: 100%, fill: colour.ground, inset: (x: 12pt, y: 8pt), rich(it.text)) }
    else { block(sticky: it.sticky, par(rich(it.text))) }
  },
  Items: (_, it) => (if it.numbered { enum } else { list })(..it.items.map(rich)),
  Facts: (_, it) => facts(it.pairs),
  Finding: (_, it) => block(
    width: 100%, fill: colour.ground, inset: (x: 12pt, y: 9pt), above: 11pt, below: 11pt, breakable: false,
    stroke: (left: 2.5pt + colour.at(it.tone, default: colour.accent)),
    grid(
      columns: (1fr, 160pt), column-gutter: 12pt, align: (left, right),
      { text(weight: 600, rich(it.title)); linebreak(); text(size: 8.5pt, fill: colour.quiet, rich(it.detail)) },
      {
        text(size: 13pt, weight: 600, rich(it.figure))
        if it.verdict != "" { linebreak(); text(size: 8.5pt, weight: 600, rich(it.verdict)) }
      },
    ),
  ),
  Table: (number, it) => block(above: 16pt, below: 16pt, breakable: not it.whole, {
    block(sticky: true, below: 7pt, caption("Table", number, it.caption))
    set text(size: size.cell)
    set par(leading: 0.55em)
    set table.cell(breakable: false)
    let cell(value, is-number, is-tall) = {
      let body = if is-number { text(number-width: "tabular", rich(value)) } else { rich(value) }
      if is-tall { table.cell(breakable: true, body) } else { body }
    }
    table(
      // A last column of no width holds rows together: a cell that spans them is not broken over pages.
      columns: (..it.widths.map(width => width * 1pt), 0pt),
      align: (..it.numbers.map(is-number => if is-number { right } else { left }), left),
      inset: (..it.indents.map(indent => (left: size.padding + indent * 1pt, right: size.padding, y: 4.5pt)), 0pt),
      stroke: (bottom: hairline, rest: none),
      table.header(..it.titles.map(title => table.cell(
        fill: colour.pale, text(weight: 600, fill: colour.accent, rich(title)),
      )), []),
      ..it.rows.zip(it.tall, it.spans).map(((row, is-tall, span)) => (
        ..row.zip(it.numbers).map(pair => cell(..pair, is-tall)),
        ..if span > 0 { (table.cell(rowspan: span, breakable: is-tall, []),) },
      )).flatten(),
    )
    if it.note != "" { block(above: 7pt, note(rich(it.note))) }
  }),
  Figure: (number, it) => block(width: 100%, above: 14pt, below: 16pt, breakable: false, {
    let (width, height) = it.size
    align(center, drawing(it.drawing, width * 1pt, height * 1pt, alt: it.alt))
    block(above: 8pt, caption("Figure", number, it.caption))
  }),
)

#let (year, month, day) = report.date
#set document(title: report.name, date: datetime(year: year, month: month, day: day))
#set text(font: fonts, size: size.body, fill: colour.ink, lang: "en", hyphenate: false)
#set par(leading: 0.68em, spacing: 1.15em)
#set list(marker: text(fill: colour.accent)[•], indent: 2pt, body-indent: 8pt, spacing: 0.95em)
#set enum(indent: 2pt, body-indent: 6pt, spacing: 0.95em)
#show heading: set text(weight: 600)
#show heading.where(level: 1): it => block(above: 28pt, below: 13pt, sticky: true, {
  set text(size: 16pt, fill: colour.accent)
  if it.numbering != none { box(width: 28pt, counter(heading).display()) }
  it.body
})
#show heading.where(level: 2): it => block(above: 18pt, below: 9pt, sticky: true, text(size: 11pt, it.body))

#let side = (210mm - size.width) / 2
#set page(paper: "a4", margin: (x: side, top: 68pt, bottom: 62pt))

#page(background: place(top, rect(width: 100%, height: 14pt, fill: colour.accent)), {
  v(36pt)
  block(below: 16pt, text(size: 13pt, fill: colour.accent, rich(report.subtitle)))
  block(below: 20pt, {
    set par(leading: 0.5em)
    text(size: report.title-size * 1pt, weight: 600, rich(report.title))
  })
  block(below: 22pt, fill: colour.ground, inset: (x: 10pt, y: 8pt), radius: 3pt, text(weight: 600, rich(report.status)))
  facts(report.cover)
  v(1fr)
  block(sticky: true, below: 11pt, text(size: 11pt, weight: 600, fill: colour.accent)[Contents])
  show outline.entry: it => block(spacing: 8pt, link(it.element.location(), {
    box(width: 22pt, text(fill: colour.quiet, it.prefix()))
    it.body()
    box(width: 1fr, inset: (x: 6pt), line(length: 100%, stroke: hairline))
    box(width: 18pt, align(right, text(number-width: "tabular", it.page())))
  }))
  outline(title: none, depth: 1)
})

// The section in which the page starts, or the first that starts on it.
#let running-section = context {
  let sections = query(heading.where(level: 1))
  let earlier = sections.filter(one => one.location().page() < here().page())
  let starting = sections.find(one => one.location().page() == here().page())
  if starting != none and (earlier == () or starting.location().position().y < 90pt) { starting.body }
  else if earlier != () { earlier.last().body }
}
#set page(
  header: {
    set text(size: 7.5pt, fill: colour.quiet)
    grid(columns: (auto, 1fr), column-gutter: 12pt, align: (left, right), report.running-title, running-section)
  },
  header-ascent: 22pt,
  footer: {
    set text(size: 7.5pt, fill: colour.quiet)
    grid(
      columns: (1fr, 80pt), align: (left, right), inset: (top: 6pt), stroke: (top: hairline),
      [#rich(report.status) · #rich(report.reference)],
      context [Page #here().page() of #counter(page).final().first()],
    )
  },
  footer-descent: 16pt,
)

#for (is-turned, blocks) in report.stretches {
  set page(flipped: true, margin: (top: 58pt, bottom: 54pt)) if is-turned
  for (kind, number, it) in blocks { setters.at(kind)(number, it) }
}
