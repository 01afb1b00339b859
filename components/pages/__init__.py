"""One module or package per page. Each declares a `components.frame.page.Page`, which is all it takes."""
