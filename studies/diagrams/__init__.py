"""The diagrams on the Model page and the dashboard. `presentation.diagrams` draws them, and `views` serves them."""
