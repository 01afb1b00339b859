"""Model-written price files, by an author who had not seen the reader: python -m benchmarks.written_files"""
