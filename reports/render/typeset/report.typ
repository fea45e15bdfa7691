// Sets the blocks that reports/render/blocks.py describes. All text arrives as JSON strings, which
// typst never reads as markup.
#let doc = json(bytes(sys.inputs.document))
#let ink = rgb("#1b2a4a")
#let muted = rgb("#535f73")
#let rule = rgb("#d9dee7")
#let wash = rgb("#f5f6f9")
#let accent = rgb("#1d63d8")
#let alarm = rgb("#b42318")
#let tones = (up: alarm, down: rgb("#067647"), level: ink, neutral: rgb("#8d98aa"))

#set document(title: doc.title)
#set text(font: doc.fonts, size: 9pt, fill: ink, lang: "en", hyphenate: false)
#set par(leading: 0.6em, spacing: 0.9em)
#set list(indent: 0pt, body-indent: 6pt, spacing: 0.75em, marker: text(muted)[•])
#set strong(delta: 200)
#let page-top(continued) = grid(
  columns: (1fr, auto), gutter: 20pt, align: horizon,
  if continued != none { text(7.5pt, muted)[#continued, continued] },
  if doc.marks != "" {
    box(
      stroke: 0.6pt + alarm, radius: 2pt, inset: (x: 6pt, y: 4pt),
      text(7.5pt, alarm, weight: 600, doc.marks),
    )
  },
)
#set page(paper: "us-letter", margin: (x: 46pt, top: 58pt, bottom: 54pt))
// A part of a long document is not framed, since the pages that it is drawn onto are.
#set page(
  header: context {
    // A page that carries on a section says which.
    let sections = selector(heading.where(level: 1)).or(heading.where(level: 2))
    let (before, after) = (query(sections.before(here())), query(sections.after(here())))
    let opens = after.len() > 0 and {
      let at = after.first().location().position()
      at.page == here().page() and at.y < 70pt
    }
    page-top(if before.len() > 0 and not opens { before.last().body })
  },
  footer: context text(7pt, muted, grid(
    columns: (1fr, auto), gutter: 20pt,
    doc.title, [Page #counter(page).display() of #counter(page).final().first()],
  )),
) if doc.framed
#show heading: set text(weight: 600)
#show heading.where(level: 1): set text(14pt)
#show heading.where(level: 2): set text(12pt)
#show heading.where(level: 3): set text(9.5pt)
#show heading: set block(above: 20pt, below: 8pt)
#show heading.where(level: 3): set block(above: 15pt, below: 6pt)

// A name with no spaces may break anywhere, so that it never runs off its column.
#let long-word = regex("[^\\s\\p{Han}\\p{Hiragana}\\p{Katakana}\\p{Thai}\\p{Arabic}\\p{Hebrew}]{19,}")
// A line could otherwise end on the minus sign, and leave a loss looking like a gain.
#let negative = regex("−\\$[0-9.,]+[KMB]?")
#let words(given) = if given.len() < 19 { given } else if long-word in given {
  show long-word: word => word.text.clusters().map(box).join()
  given
} else if "−$" in given {
  show negative: box
  given
} else { given }
#let small(body) = text(7.2pt, muted, body)

#let tabled(it) = {
  // A call for each cell would take most of the time, so a plain row is passed as it is.
  let bold = it.columns.enumerate().filter(((_, column)) => column.strong).map(array.first)
  let cell(given, is-strong) = {
    let body = if is-strong { strong(words(given)) } else { words(given) }
    if given.len() > 900 { table.cell(breakable: true, body) } else { body }
  }
  let cells = for (y, row) in it.rows.enumerate() {
    if y in it.strong or y in it.wordy {
      row = row.enumerate().map(((x, given)) => cell(given, y in it.strong or x in bold))
    } else {
      for x in bold { row.at(x) = strong(row.at(x)) }
    }
    (row,)
  } + ()
  // The last rows of figures stay with the notes, so that neither a total nor a note is alone.
  let kept = if it.breakable and it.strong.len() > 0 and cells.len() > 8 { 4 } else { 0 }
  set table.cell(breakable: false)
  set par(leading: 0.42em)
  let last-head = int(it.numbered)
  let head(column, body) = table.cell(align: bottom + if column.text { left } else { right }, body)
  let notes = {
    set text(number-width: "proportional")
    set par(leading: 0.55em, spacing: 0.7em)
    for note in it.notes { par(small(words(note))) }
  }
  let closing = table.hline(stroke: 0.5pt + rule)
  block(breakable: it.breakable, width: 100%, above: 14pt, below: 10pt, {
    if it.title != "" { heading(level: 3, outlined: false, words(it.title)) }
    set text(it.size * 1pt, number-width: "tabular")
    if it.rows.len() > 0 {
      block(above: 0pt, below: 6pt, table(
        columns: it.columns.map(c => c.width * 1fr),
        align: it.columns.map(c => top + if c.text { left } else { right }),
        inset: it.columns.enumerate().map(((x, c)) => (
          left: if x > 0 and c.text { 8pt } else if x > 0 { 4pt } else { 2pt }, right: 2pt,
          y: if it.rows.len() > 14 { 2.6pt } else { 2.8pt },
        )),
        stroke: none,
        fill: (_, y) => if y > last-head and calc.even(y - last-head) { wash },
        table.header(
          ..it.columns.map(c => head(c, text(weight: 600, number-width: "proportional", words(c.heading)))),
          ..if it.numbered { it.columns.map(c => head(c, text(0.9em, muted, c.number))) } else { () },
          table.hline(stroke: 0.6pt + ink),
        ),
        ..cells.slice(0, cells.len() - kept).flatten(),
        if kept == 0 { closing } else {
          table.footer(repeat: false, ..cells.slice(-kept).flatten(), closing, table.cell(
            colspan: it.columns.len(), align: left, fill: none, inset: (x: 0pt, top: 6pt, bottom: 0pt), notes,
          ))
        },
      ))
    }
    if kept == 0 { notes }
  })
}

// Points are shares of the plot's width and height, from its bottom left.
#let chart(it) = block(breakable: false, width: 100%, {
  heading(level: 3, outlined: false, it.title)
  block(above: 0pt, below: 9pt, small(it.axis))
  let at(point) = (point.at(0) * 100%, (1 - point.at(1)) * 100%)
  let pen(series) = (
    paint: rgb(series.color), thickness: 1.3pt, join: "round",
    dash: if series.dashed { (3pt, 2pt) } else { none },
  )
  pad(left: 27pt, right: 9pt, box(width: 100%, height: it.height * 1pt, {
    if it.ahead != none {
      place(dx: it.ahead * 100%, rect(width: (1 - it.ahead) * 100%, height: 100%, fill: rgb("#edf3fc")))
      place(top + right, dy: -8pt, text(6.5pt, accent)[Projected])
    }
    for (y, label) in it.y {
      place(dy: (1 - y) * 100%, line(length: 100%, stroke: 0.4pt + rule))
      place(dx: -44pt, dy: (1 - y) * 100% - 2.5pt, box(width: 40pt, align(right, text(6.8pt, muted, label))))
    }
    for (x, label) in it.x {
      place(dx: x * 100%, dy: 100%, line(length: 2.5pt, angle: 90deg, stroke: 0.4pt + muted))
      place(dx: x * 100% - 20pt, dy: 100% + 5pt, box(width: 40pt, align(center, text(6.8pt, muted, label))))
    }
    for band in it.bands { place(polygon(fill: rgb("#c9dbf7"), ..band.map(at))) }
    for series in it.lines {
      for run in series.runs {
        let (x, y) = at(run.first())
        if run.len() == 1 {
          place(dx: x - 1.5pt, dy: y - 1.5pt, circle(radius: 1.5pt, fill: rgb(series.color)))
        } else {
          place(curve(stroke: pen(series), curve.move((x, y)), ..run.slice(1).map(p => curve.line(at(p)))))
        }
      }
    }
  }))
  v(9pt)
  let key(mark, name) = box[#mark#h(3pt)#small(name)]
  pad(left: 27pt, (
    ..it.lines.map(s => key(box(baseline: -2.5pt, line(length: 12pt, stroke: pen(s))), s.name)),
    ..if it.bands.len() > 0 { (key(box(width: 10pt, height: 5pt, fill: rgb("#c9dbf7")), "80% range"),) } else { () },
  ).join(h(9pt)))
})

// Each row's bar runs from `start` to `end`, with a dot at `point` if it has one.
#let bars(it) = block(breakable: it.rows.len() > 20, width: 100%, above: 20pt, {
  heading(level: 3, outlined: false, it.title)
  block(above: 0pt, below: 7pt, sticky: true, small(it.about))
  set text(8pt)
  set par(leading: 0.4em)
  set grid.cell(breakable: false)
  grid(
    columns: (it.label_share * 1fr, 1fr, it.figure_width * 1pt),
    align: (left + horizon, horizon, right + horizon),
    inset: (x, _) => (x: if x == 1 { 8pt } else { 0pt }, y: if it.rows.len() > 20 { 3pt } else { 3.8pt }),
    stroke: (bottom: 0.4pt + rule),
    ..it.rows.map(row => {
      let weight = if row.tone == "level" { 600 } else { 400 }
      let color = tones.at(row.tone)
      let mark = box(width: 100%, height: 5.5pt, {
        if it.zero != none {
          place(dx: it.zero * 100%, dy: -3pt, line(length: 11.5pt, angle: 90deg, stroke: 0.5pt + muted))
        }
        let fill = if row.point == none { color } else { color.lighten(72%) }
        place(dx: row.start * 100% - 0.75pt, rect(width: (row.end - row.start) * 100% + 1.5pt, height: 100%, fill: fill))
        if row.point != none {
          place(dx: row.point * 100% - 2.75pt, circle(radius: 2.75pt, fill: color))
        }
      })
      (text(weight: weight, words(row.label)), mark, text(weight: weight, number-width: "tabular", row.figure))
    }).flatten(),
  )
})

#let draw(it) = if it.kind == "heading" {
  if it.new_page { pagebreak(weak: true) }
  heading(level: it.level, outlined: it.level < 3, words(it.text))
} else if it.kind == "text" {
  par(if it.muted { text(8pt, muted, words(it.text)) } else { words(it.text) })
} else if it.kind == "bullets" {
  // A short list stays whole, so that no page is left with a single bullet.
  block(breakable: it.items.map(str.len).sum(default: 0) > 1200, list(..it.items.map(words)))
} else if it.kind == "notice" {
  block(width: 100%, inset: 8pt, above: 13pt, fill: rgb("#fff8eb"), stroke: (left: 2pt + rgb("#b86e00")), {
    set text(8pt)
    for each in it.lines { par(words(each)) }
  })
} else if it.kind == "title" {
  block(below: 7pt, text(9pt, accent, weight: 600, it.kicker))
  block(below: 8pt, text(15pt, weight: 600, words(it.text)))
  block(below: 9pt, text(8pt, muted, words(it.about)))
  line(length: 100%, stroke: 0.8pt + ink)
} else if it.kind == "answer" {
  let (before, figure, after) = it.parts
  block(above: 17pt, below: 11pt, text(21pt, weight: 600, tracking: -0.3pt, before + text(accent, figure) + after))
} else if it.kind == "tiles" {
  block(above: 13pt, below: 15pt, breakable: false, grid(
    columns: (1fr,) * it.figures.len(), gutter: 7pt, fill: wash, inset: 9pt,
    ..it.figures.map(((label, figure, remark)) => stack(
      spacing: 7pt, text(7.8pt, muted, label), text(15pt, weight: 600, figure), small(remark),
    )),
  ))
} else if it.kind == "beside" {
  block(above: 17pt, breakable: false, grid(
    columns: (1fr,) * it.sides.len(), gutter: 24pt, ..it.sides.map(side => side.map(draw).join()),
  ))
} else if it.kind == "one page" {
  // What would spill over is set a little smaller instead.
  layout(page => {
    let body = it.blocks.map(draw).join()
    let share = calc.min(1, (page.height - 2pt) / measure(body, width: page.width).height)
    // Smaller type takes fewer lines, so it may not have to shrink as far as that.
    let fits(size) = size * measure(body, width: page.width / size).height <= page.height - 2pt
    let larger = (0.95, 0.9, 0.85, 0.8, 0.75).find(size => size > share and fits(size))
    if larger != none { share = larger }
    scale(share * 100%, origin: top + left, reflow: true, block(width: page.width / share, body))
  })
} else if it.kind == "contents" {
  pagebreak(weak: true)
  heading(level: 1, outlined: false)[Contents]
  set outline.entry(fill: text(rule.darken(20%), repeat(gap: 2pt)[.]))
  show outline.entry: set block(above: 7.5pt)
  let entries = outline(title: none, depth: 2, indent: 12pt)
  if it.dense { columns(2, gutter: 24pt, entries) } else { entries }
} else if it.kind == "blank pages" {
  page(header: page-top(none), hide(it.headings.map(draw).join()))
  page(header: page-top(words(it.headings.last().text)), []) * (it.count - 1)
} else if it.kind == "table" {
  tabled(it)
} else if it.kind == "chart" {
  chart(it)
} else {
  bars(it)
}

#for each in doc.blocks { draw(each) }
