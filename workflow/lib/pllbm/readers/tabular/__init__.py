"""Tables of rankings: finding the header and the form, then reading that form."""
