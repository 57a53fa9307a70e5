"""From a stored page to a `Document`: its title, sections and links, without its menus."""
