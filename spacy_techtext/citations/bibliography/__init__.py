"""The reference list: its entries, their fields, and looking them up."""
