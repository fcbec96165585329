function result = relay(progress, phase, fraction)
    % Calls the user's progress function for the gateway, and tells whether to go on. An error in it is kept, and
    % RELAY() takes it. This runs without such a function too, since it is the interpreter's chance to see Ctrl+C.
    persistent thrown
    if nargin == 0
        result = thrown;
        thrown = [];
        return
    end
    result = true;
    try
        if ~isempty(progress)
            progress(phase, fraction);
        end
    catch failure
        thrown = failure;
        result = false;
    end
end
