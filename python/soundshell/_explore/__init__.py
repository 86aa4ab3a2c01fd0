"""The page of `soundshell explore`, built on Bokeh.

    choice     what the user has asked for, and the commands that give the same
    scene      the spectra and the words for one choice
    maps       the map for one choice, computed in the background
    controls   the widgets, which follow from the declared inputs
    charts     the spectrum, the profile and the map as Bokeh plots
    page       one browser tab: it joins the above, with page.html and page.js
    server     listens on loopback, and refuses strangers

The first three need no Bokeh.
"""
