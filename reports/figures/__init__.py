"""A run's charts and diagrams for print: SVG that stands alone and reads in grey."""
