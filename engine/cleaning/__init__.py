"""Which prices are doubted, and the record without them. Nothing here estimates a finding."""
