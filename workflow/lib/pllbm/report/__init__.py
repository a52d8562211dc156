"""What a reader gets of one fit: its figures, its page and its workbook."""
