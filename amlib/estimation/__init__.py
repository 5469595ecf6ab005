"""The model's two transition tables, estimated from records."""
