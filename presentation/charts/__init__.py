"""Charts, each drawn once for the page and for print.

A kind of chart is one function that turns plain values into `marks` on `axes`: in `plots` if it has two axes, and in
`strips` if it has a strip for each row of a table. To add a chart, write such a function, and have a section yield
its drawing in a `chart.Chart`. `screen` and `paper` set any drawing, and know no kind of chart. The risk `matrix` is a
table on the page, so it is drawn for print alone. A new kind of mark needs a line in `marks.LOOKS`, and a `.key` rule
in static/elicitree.css if a legend names it.
"""
