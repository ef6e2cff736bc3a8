"""Under these prices, what is the cheapest way to serve this request? The bound and the search both ask here."""
