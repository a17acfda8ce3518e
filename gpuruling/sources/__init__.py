"""Where the edges are. Each kind of source is a class, and `Source` is all that the steps know of it."""
