"""The report's pictures as coordinates on the page. `templates/figures.html` makes SVG of them."""
