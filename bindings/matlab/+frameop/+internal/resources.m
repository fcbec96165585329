function settings = resources(varargin)
    % The default options of every call that may take long, and any others that are given as for STRUCT.
    settings = struct('Threads', [], 'MemoryLimit', [], 'Progress', [], varargin{:});
end
