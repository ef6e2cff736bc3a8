"""Kernels for wide, protected and regenerated requests. A solve on the fixed grid neither loads nor compiles them."""
