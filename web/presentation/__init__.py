"""What templates call: text filters, addresses and menus, and the geometry of drawings."""
