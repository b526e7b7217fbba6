"""Rules between keys and between elements. Each check adds to the findings and none stops the others."""
