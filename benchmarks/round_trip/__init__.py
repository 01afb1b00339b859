"""Random panels, written as people save them and read back: python -m benchmarks.round_trip [files] [seed]

The reader must give the same panel or a question, never another panel.
"""
