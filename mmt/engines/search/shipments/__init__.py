"""Shipments as the compiled searches hold, price and change them."""
