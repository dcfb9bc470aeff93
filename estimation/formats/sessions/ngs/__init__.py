"""The NGS card format: a header of stations and sources, then up to nine 80-column cards an observation."""
