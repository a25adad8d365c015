"""The entry for `streamlit run app.py` and for `rcm app`."""

from rcm.ui.shell import main

main()
