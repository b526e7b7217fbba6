"""The lead's pages. Each view fetches and authorises, calls a service, and responds. `pages` has what they share.

The views of `comparing`, `records`, `review` and `tracing` are in those packages.
"""
