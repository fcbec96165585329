function varargout = invoke(command, settings, varargin)
    % Runs a command of the gateway, relays its progress, and raises its warnings and its error.
    %
    % SETTINGS has the fields of frameop.internal.resources, or is [] for the defaults.
    if isempty(settings)
        settings = frameop.internal.resources();
    end
    progress = settings.Progress;
    if ~isempty(progress) && ~isa(progress, 'function_handle')
        error('frameop:invalidArgument', 'Progress must be a function handle, such as @(phase, fraction) disp(phase)');
    end
    object = [];
    if isobject(settings) || isfield(settings, 'Key')
        object = settings.Key;
    end
    for i = find(cellfun(@(value) isstring(value) && isscalar(value), varargin))
        varargin{i} = char(varargin{i});
    end

    call = frameop.internal.newKey();
    % However this function ends, by an error or by Ctrl+C, the call is cancelled and freed.
    cleanup = onCleanup(@() frameop.internal.gateway('free', call));
    frameop.internal.gateway('start', call, object, command, settings.Threads, settings.MemoryLimit, varargin{:});
    outcome = frameop.internal.gateway('resume', call);
    while ~isfield(outcome, 'results')
        if ~isempty(progress)
            progress(outcome.phase, outcome.fraction);
        end
        outcome = frameop.internal.gateway('resume', call);
    end

    frameop.internal.warn(outcome.warnings);
    if ~isempty(outcome.identifier)
        error(outcome.identifier, '%s', native2unicode(outcome.message, 'UTF-8'));
    end
    varargout = outcome.results;
end
