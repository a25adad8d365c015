"""The entry for `streamlit run app.py` and for `rcm app`."""

from rcm.ui.delivery import head_start

head_start()

from rcm.ui.shell import main  # noqa: E402 - the slow import, which the head start overlaps

main()
