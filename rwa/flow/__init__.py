"""The flow bound: the multicommodity flow relaxation, and the link prices that prove its value."""
