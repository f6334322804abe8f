"""The drifting regression as a statsmodels state-space model: an independent filter and smoother."""

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel


class StateSpaceRegression(MLEModel):
    """Its parameters are the residual variance, then the variance of each coefficient's monthly step."""

    def __init__(self, y, x, mean, variance):
        super().__init__(y, k_states=x.shape[1])
        self["design"] = x.T[None]
        self["transition"] = self["selection"] = np.eye(x.shape[1])
        self.ssm.initialize_known(mean, np.diag(variance))

    @property
    def start_params(self):
        return np.array([np.nanvar(self.endog), 1e-6, 1e-3, 1e-3])

    def transform_params(self, unconstrained):
        return unconstrained**2

    def untransform_params(self, constrained):
        return constrained**0.5

    def update(self, params, **options):
        params = super().update(params, **options)
        self["obs_cov", 0, 0], self["state_cov"] = params[0], np.diag(params[1:])
