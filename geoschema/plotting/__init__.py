"""Pictures: matplotlib figures, and a small curve for the terminal."""

from geoschema.plotting.pictures import check_plot_path, plot, save_plot

__all__ = ["check_plot_path", "plot", "save_plot"]
