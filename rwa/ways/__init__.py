"""Under these prices, what is the cheapest way to serve this request?

The flow bound, the search and pricing all ask that here. There is one module for each kind of request.
"""
