"""Search with no server: the index as files, and the JavaScript that answers from them."""
