"""The lead's pages. Each view fetches and authorises, calls a service, and responds."""
