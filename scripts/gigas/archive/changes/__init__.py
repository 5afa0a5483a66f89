"""What changed since the previous archive: data, settings, versions, estimates and advice."""
