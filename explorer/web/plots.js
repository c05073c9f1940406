// A plot's card: it writes the arrays of layers.py into the Bokeh models that HoloViews made.

const LOCAL = {sync: false}

function unpack(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length)
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i)
  return new Float64Array(bytes.buffer)
}

/** From one row for each trace to one row for each point. */
function spread({x, y, ...styles}) {
  const xs = x.map(unpack)
  const data = {x: xs.flatMap((part) => [...part]), y: y.flatMap((part) => [...unpack(part)])}
  for (const [name, values] of Object.entries(styles)) {
    data[name] = values.flatMap((value, row) => Array(xs[row].length).fill(value))
  }
  return data
}

class Card {
  constructor(name, title, child, pane, channel) {
    this.plot = [...pane.references()].find((model) => model.name === name && model.renderers)
    this.sources = Object.fromEntries(this.plot.renderers.map(({data_source}) => [data_source.name, data_source]))
    this.options = element("div", "options")
    this.caption = element("div", "caption")
    this.legend = element("div", "legend")
    this.message = element("p")
    this.offer = element("div")
    this.canvas = element("div", "canvas", child)
    const body = element("div", "body", this.canvas, element("div", "message", this.message, this.offer))
    const head = element("div", "head", element("h2", "", title), this.options)
    this.node = element("section", `card plot-${name}`, head, this.caption, body, this.legend)
    this.listen(name, channel)
  }

  listen(plot, channel) {
    const {x_range: across, y_range: up, properties} = this.plot
    this.plot.on_event("tap", ({x, y}) => {
      const pixel = [across.span / this.plot.inner_width, up.span / this.plot.inner_height]
      if (Number.isFinite(x + y)) channel.send({type: "tap", plot, at: [x, y, ...pixel]})
    })
    this.plot.on_event("rangesupdate", ({x0, x1}) => channel.send({type: "zoom", plot, range: [x0, x1]}))
    this.canvas.ondblclick = () => channel.send({type: "zoom", plot, range: null})
    for (const size of [properties.inner_width, properties.inner_height]) {
      size.change.connect(() => this.axes?.equal && requestAnimationFrame(() => this.showAxes(this.axes)))
    }
  }

  showLayer(layer, columns) {
    const shape = layer === "areas" ? (text) => [[unpack(text)]] : unpack  // one polygon, with no holes
    const data = layer === "points"
      ? spread(columns)
      : {...columns, xs: columns.xs.map(shape), ys: columns.ys.map(shape)}
    this.sources[layer].setv({data}, {...LOCAL, check_eq: false})
  }

  showAxes(axes) {
    this.axes = axes
    const {plot} = this
    let ranges = [axes.x_range, axes.y_range]
    if (axes.equal && plot.properties.inner_width.is_unset !== true && plot.inner_height > 0) {
      const sizes = [plot.inner_width, plot.inner_height]
      const scale = Math.max(...ranges.map(([low, high], axis) => (high - low) / sizes[axis]))
      ranges = ranges.map(([low, high], axis) => [-1, 1].map((side) => (low + high + side * scale * sizes[axis]) / 2))
    }
    const [left, right] = axes.mirrored ? [...ranges[0]].reverse() : ranges[0]
    plot.x_range.setv({start: left, end: right}, LOCAL)
    plot.y_range.setv({start: ranges[1][0], end: ranges[1][1]}, LOCAL)
    plot.below[0].setv({axis_label: axes.x_label}, LOCAL)
    plot.left[0].setv({axis_label: axes.y_label}, LOCAL)
  }

  showWords({caption, legend, message}) {
    this.said = message
    setText(this.caption, caption)
    this.caption.title = caption
    setChildren(this.legend, legend.map(([text, color, shape], place) => {
      const key = this.legend.children[place] ?? element("span")
      key.className = `key ${shape}`
      key.style.setProperty("--color", color)
      setText(key, text)
      return key
    }))
    this.showTrouble(this.trouble)
  }

  /** A plot with nothing to show is hidden behind its message; one that failed is dimmed under it. */
  showTrouble(trouble) {
    this.trouble = trouble
    setText(this.message, trouble || this.said)
    this.node.classList.toggle("empty", Boolean(this.said) && !trouble)
    this.node.classList.toggle("failed", Boolean(trouble))
  }
}
