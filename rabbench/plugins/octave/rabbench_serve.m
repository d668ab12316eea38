function rabbench_serve(requests, replies)
  % Evaluate each expression that arrives in one pipe, and write its value to the other.
  % session.py describes the messages. A method may call `fclose all`, so the pipes are opened anew.
  % The functions below would hide a user's of the same name, hence their prefix.
  crash_dumps_octave_core(false);
  ignore_function_time_stamp('all');
  warning('off', 'backtrace');
  % Comments are often in a local encoding.
  warning('off', 'octave:get_input:invalid_utf8');
  home = pwd();
  addpath(home);
  while true
    pipe = fopen(requests, 'r');
    count = fread(pipe, 1, 'double');
    if isempty(count)
      return
    end
    expression = fread(pipe, [1 count], 'char=>char');
    numbers = fread(pipe, fread(pipe, 1, 'double'), 'double');
    fclose(pipe);
    try
      value = eval(expression);
      reply = [0; ndims(value); size(value)'; real(value(:)); imag(value(:))];
    catch failure
      reply = [1; double(rabbench_described(failure))'];
    end
    if ~strcmp(pwd(), home)
      cd(home);
    end
    fflush(stdout);
    pipe = fopen(replies, 'w');
    fwrite(pipe, [numel(reply); reply], 'double');
    fclose(pipe);
  end
end

function w = rabbench_weights(name, seed, observation, options)
  rand('state', seed);
  randn('state', seed + 1);
  rande('state', seed + 2);
  randg('state', seed + 3);
  randp('state', seed + 4);
  positions = observation.positions;
  observation.steer = @(varargin) rabbench_plane_waves(positions, varargin{:});
  observation.array.steering = observation.steer;
  inputs = {observation, options};
  if nargin(name) == 1
    inputs(2) = [];
  end
  w = feval(name, inputs{:});
  if ~isnumeric(w)
    error('%s must return numbers, one for each sensor, but it returned a %s', name, class(w));
  end
  w = full(double(w));
end

function d = rabbench_plane_waves(positions, direction, elevation)
  % As SensorArray.steering, with a column for each direction.
  if size(positions, 2) == 1
    towards = sin(direction(:).' * (pi / 180));
  else
    if nargin < 3
      if numel(direction) == 2
        direction = direction(:);
      elseif size(direction, 1) ~= 2
        error('this array is no line, so steer needs [azimuth elevation], or (azimuths, elevations)');
      end
      elevation = direction(2, :);
      direction = direction(1, :);
    end
    turn = (direction(:).' + 0 * elevation(:).') * (pi / 180);
    rise = (elevation(:).' + 0 * turn) * (pi / 180);
    towards = [cos(rise) .* sin(turn); cos(rise) .* cos(turn); sin(rise)];
  end
  d = exp(2i * pi * (positions * towards));
end

function text = rabbench_described(failure)
  % The identifier, then the file and line of each call, innermost first, and then the message.
  text = [failure.identifier "\0"];
  for frame = failure.stack(:)'
    text = [text sprintf("%d %s\0", frame.line, frame.file)];
  end
  text = [text failure.message];
end
