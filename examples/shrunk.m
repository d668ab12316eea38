function w = shrunk(observation, options)
  % Shrink the covariance towards white noise, then invert it. shrink.py does the same in Python.
  %   rabbench evaluate --method examples/shrunk.m --method 'examples/shrunk.m[share=0.01]'
  share = 0.1;
  if isfield(options, 'share')
    share = options.share;
  end
  R = observation.covariance;
  N = observation.sensors;
  white = eye(N) * real(trace(R)) / N;
  w = ((1 - share) * R + share * white) \ observation.steering;
end
