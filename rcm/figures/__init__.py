"""Results to Plotly figures, as plain dictionaries. Nothing here knows of Streamlit."""
