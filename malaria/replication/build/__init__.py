"""What runs the notebooks, checks their results and makes the site: the `malaria` command."""
