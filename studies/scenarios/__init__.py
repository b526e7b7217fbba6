"""The Scenarios tab: adding and changing scenarios, and what the latest run made of them."""
