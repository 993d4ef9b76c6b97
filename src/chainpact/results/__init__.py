"""What a plan or a run returns, its JSON form, and its figures by order and entity."""
