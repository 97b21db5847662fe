"""From collars, surveys and assay intervals to located samples of one length."""
