"""One module or package per page. Each declares a `components.page.Page`, which is all it takes."""
