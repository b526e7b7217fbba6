// This is put before each template.
#let data = json(bytes(sys.inputs.data))
#let fonts = json(bytes(sys.inputs.fonts))

// A figure's SVG, and over it the lines that typesetter.py lifted out.
#let drawing(it, width, height, alt: none) = box(width: width, height: height, {
  image(bytes(it.svg), format: "svg", width: width, height: height, fit: "stretch", alt: alt)
  let unit = width / it.width
  set text(top-edge: "baseline", bottom-edge: "baseline")
  for line in it.lines {
    let (x, y, degrees) = line.place
    let words = for (gap, words, size, fill, is-bold) in line.spans {
      h(gap * unit)
      text(size: size * unit, fill: rgb(fill), weight: if is-bold { 600 } else { 400 }, words)
    }
    place(top + left, dx: x * unit, dy: y * unit, rotate(degrees * 1deg, origin: top + left, context {
      let length = measure(words).width
      move(dx: -line.anchor * length, box(width: length + 1pt, words))
    }))
  }
})
