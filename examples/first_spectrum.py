"""Computes one spectrum, prints its peak and its SNR in LISA, and plots it in spectrum.png."""

import soundshell as ss

s = ss.spectrum(
    vw=0.9,  # the speed of the bubble walls, in units of the speed of light
    alpha=0.2,  # the strength of the transition
    beta_over_h=100,  # its rate, in units of the Hubble rate
    t_star=100,  # its temperature, in GeV
    # The model that is fitted to simulations gives the best estimate. The default, "shells", is
    # the published model of arXiv:2305.00074, which can be cited and compared with the literature.
    model="calibrated",
)

print(f"The flow is a {s.profile.mode}, with the efficiency kappa = {s.profile.kappa:.3f}.")
print(f"The peak is h^2 Omega = {s.h2omega_peak:.2e}, at {s.f_peak:.2e} Hz.")

low, high = s.band(1e-3)  # the error of the model
print(f"At 1 mHz, h^2 Omega = {s(1e-3):.2e}, between {low:.2e} and {high:.2e}.")

low, high = s.snr_range("lisa")
print(f"The SNR in three years of LISA is {s.snr('lisa'):.0f}, between {low:.0f} and {high:.0f}.")

for warning in s.warnings:
    print(f"Warning: {warning.message}")

ss.plots.save(s.plot(both_models=True), "spectrum.png")
