"""Fields, forms and tables that know no particular part of a design."""
