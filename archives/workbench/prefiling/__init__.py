"""Pre-filing and arrangement, for offices whose OA system makes no packages."""
