classdef Client < handle
  %CLIENT Calls "spintomo web" from MATLAB or GNU Octave, through the system's curl.
  %
  %   client = spintomo.Client('http://lab-pc:8050', 'TokenFile', 'token.txt');
  %   result = client.reconstruct(theta, phi, counts, 'method', 'mle', 'target', 'cat');
  %   result.rho, result.quantities.fidelity
  %
  % Data are THETA, PHI, COUNTS, with angles in radians and a row of COUNTS for each axis, m = +j first.
  % Or they are a file's name, a cell of names, or a struct of arrays that are named like a file's columns.
  %
  % Options are the command line's flags, as names and values. A switch is true, and a flag that is repeated is a
  % cell. One that takes a file takes its name, or a matrix. A result is the JSON of the command as a struct, in which
  % matrices are complex and a series is a cell.

  properties
    TokenFile = ''      % A file with the token.
    CaFile = ''         % For https: the PEM authority, if it is none of the system's.
    Timeout = Inf       % The seconds that one try of a call may take.
    RetrySeconds = 120  % How long calls on runs wait for a server that is away or busy.
  end

  properties (SetAccess = private)
    Url = 'http://127.0.0.1:8050'
  end

  properties (Access = private)
    HasAnswered = false
  end

  methods
    function client = Client(varargin)
      %CLIENT Takes the address that "spintomo web" prints, and then any properties as names and values.
      given = spintomo.internal.asChars(varargin);
      if mod(numel(given), 2) == 1
        client.Url = regexprep(given{1}, '/+$', '');
        given(1) = [];
      end
      if isempty(regexp(client.Url, '^https?://[^/\s]+$', 'once'))
        error('spintomo:invalidInput', 'the address is "%s"; give one such as http://lab-pc:8050', client.Url);
      end
      for k = 1:2:numel(given)
        client.(given{k}) = given{k + 1};
      end
    end

    function result = reconstruct(client, varargin)
      %RECONSTRUCT The density operator behind the data: reconstruct(DATA, OPTIONS...).
      result = client.call('/v1/reconstruct', spintomo.internal.dataParts(varargin), 0);
    end

    function result = process(client, varargin)
      %PROCESS The channel behind data that also say what was prepared: process(DATA, OPTIONS...).
      result = client.call('/v1/process', spintomo.internal.dataParts(varargin), 0);
    end

    function run = createRun(client, name, varargin)
      %CREATERUN Creates a stored run: createRun(NAME, 'spin', 3.5), or with 'particles'.
      run = client.call(runPath(name, ''), spintomo.internal.optionParts(varargin), client.patience());
    end

    function run = append(client, name, varargin)
      %APPEND Stores one batch, and returns once it is on disk: append(NAME, DATA, OPTIONS...).
      % Every try has the same id, so the batch counts once. The option 'batch' gives the id; by default it is fresh.
      parts = spintomo.internal.dataParts(varargin);
      if ~any(strcmp({parts.name}, 'batch'))
        parts = [parts, spintomo.internal.optionParts({'batch', freshId()})];
      end
      try
        run = client.call(runPath(name, '/batches'), parts, client.RetrySeconds);
      catch failure
        if ~strcmp(failure.identifier, 'spintomo:unavailable')
          rethrow(failure);
        end
        id = parts(strcmp({parts.name}, 'batch')).content;
        error(failure.identifier, '%s. The batch may be stored or not: append it again with the batch "%s"', ...
              failure.message, id);
      end
    end

    function result = estimate(client, name, varargin)
      %ESTIMATE Reconstructs from what a run holds: estimate(NAME, OPTIONS...).
      result = client.call(runPath(name, '/estimate'), spintomo.internal.optionParts(varargin), client.patience());
    end

    function next = plan(client, name, varargin)
      %PLAN The next axes and shots for a run: plan(NAME, 'target', 'cat', 'quantity', 'fidelity', 'error', 0.01).
      next = client.call(runPath(name, '/plan'), spintomo.internal.optionParts(varargin), client.patience());
    end
  end

  methods (Access = private)
    function seconds = patience(client)
      % An address that has never answered may be mistyped.
      seconds = client.RetrySeconds;
      if ~client.HasAnswered
        seconds = min(seconds, 2);
      end
    end

    function result = call(client, route, parts, retrySeconds)
      started = tic;
      delay = 0.05;
      [status, answer] = spintomo.internal.post(client, route, parts);
      while status == 503 && toc(started) < retrySeconds
        pause(delay);
        delay = min(2 * delay, 2);
        [status, answer] = spintomo.internal.post(client, route, parts);
      end
      client.HasAnswered = client.HasAnswered || status ~= 503;
      if status ~= 200
        error(identifierOf(status), '%s', answer.error);
      end
      result = spintomo.internal.asResult(answer);
    end
  end
end

function route = runPath(name, rest)
  route = ['/v1/runs/', sprintf('%%%02X', unicode2native(char(name), 'UTF-8')), rest];
end

function id = freshId()
  % Not from rand, which a script that sets its seed would repeat at its next start.
  [~, word] = fileparts(tempname);
  id = sprintf('%s-%.0f', word, now * 86400e3);
end

function identifier = identifierOf(status)
  statuses = [400, 401, 403, 404, 409, 413, 503];
  names = {'invalidInput', 'unauthenticated', 'permissionDenied', 'notFound', 'alreadyExists', 'limitExceeded', ...
           'unavailable', 'failed'};
  identifier = ['spintomo:', names{find([statuses == status, true], 1)}];
end
